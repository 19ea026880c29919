"""The parts that the pictures of dsi.plot are made of."""
