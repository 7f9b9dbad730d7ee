import ttrviz as tv

tv.paper_page().servable(title="ttrviz: the paper reproduced")
