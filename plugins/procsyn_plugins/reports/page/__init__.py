"""``report.html``: one file, made from a result alone."""
