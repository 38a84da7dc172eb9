from django.urls import path

from flowlab.files import views

urlpatterns = [path("files/<int:pk>/", views.stored_file, name="file")]
