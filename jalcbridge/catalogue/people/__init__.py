"""Who made a work: its creators told apart, identified, and placed at their institutions."""
