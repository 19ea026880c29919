"""Lower bounds from multicommodity flows, routed to and from many roots."""
