"""The one package that may import IDAES. It holds no adapter yet."""
