"""The functions of `tv.plots`, with their documentation. Each turns its view into a HoloViews object."""
