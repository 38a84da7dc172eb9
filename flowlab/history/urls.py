from django.urls import path

from flowlab.history import views

urlpatterns = [
    path("history/", views.Changes.as_view(), name="changes"),
    path("history/<str:model>/", views.Changes.as_view(), name="changes"),
    path("history/<str:model>/<int:pk>/", views.record_history, name="history"),
]
