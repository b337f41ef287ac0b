"""Figures and widgets. Only this layer loads matplotlib and ipywidgets."""
