"""The store on screen: its list, a record, and the keys."""
