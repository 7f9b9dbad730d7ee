import ttrviz as tv

tv.favard_page().servable(title="ttrviz Favard's theorem")
