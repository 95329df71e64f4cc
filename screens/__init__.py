"""The Textual screens: a viewer with no formula and no port of its own."""
