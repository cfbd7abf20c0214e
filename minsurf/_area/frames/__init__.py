"""Films with junctions: what they need beside the solver for smooth ones."""
