"""Tables, pictures, reports and exports. Reads results and computes no mechanics."""
