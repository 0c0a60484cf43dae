"""Starting IDAES blocks with their own initializers."""
