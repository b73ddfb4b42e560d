"""Model selection: the tug-of-war against its rivals, and which parameter a treatment changed."""
