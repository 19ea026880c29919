"""The drawing behind dsi.plot. matplotlib is an extra, so it is imported only where it is used."""
