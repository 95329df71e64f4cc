"""The run screen: a viewer of the process that does the measuring."""
