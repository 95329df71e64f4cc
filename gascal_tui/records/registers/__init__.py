"""The lab's customers, analyzers, standards and equipment, and what follows from them."""
