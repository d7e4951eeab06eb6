"""Reading results, with no server and no cluster: stores, slices, exports and plots."""
