"""The HTTP server: the page, the routes for programs, and the warden's sign-in."""
