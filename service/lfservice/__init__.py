"""The HTTP service: scan registry, routes, exports, plots and the web page."""
