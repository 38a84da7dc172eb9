from flowlab.web.registry import add_panel

add_panel("lab", 20, "branding/link.html")
