"""The Nakanishi equation as an eigenvalue problem for the light-front wave function itself."""
