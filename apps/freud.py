import ttrviz as tv

tv.freud_lab().servable(title="ttrviz Freud lab")
