from ttrviz.dashboards.pages.favard.page import favard_page

favard_page().servable(title="ttrviz Favard's theorem")
