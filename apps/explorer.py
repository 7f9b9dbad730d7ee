import ttrviz as tv

tv.explore().servable(title="ttrviz explorer")
