"""Any inks on any stock: spot colours, opaque inks, an underbase, and how their plates fit."""
