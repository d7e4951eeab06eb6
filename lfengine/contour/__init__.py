"""The light front by contour deformation (Eichmann, Ferreira, Stadler, arXiv:2112.04858)."""
