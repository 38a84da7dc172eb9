from django.urls import path

from flowlab.accounts import views

urlpatterns = [
    path("login/", views.Login.as_view(), name="login"),
    path("logout/", views.Logout.as_view(), name="logout"),
    path("setup/", views.Setup.as_view(), name="setup"),
    path("password/", views.ChangePassword.as_view(), name="password"),
    path("password/codes/", views.OneTimeCodes.as_view(), name="otp"),
    path("lab/", views.lab, name="lab"),
    path("lab/logo/", views.logo, name="lab-logo"),
    path("lab/edit/", views.EditLab.as_view(), name="lab-edit"),
    path("users/", views.Users.as_view(), name="users"),
    path("users/new/", views.EditUser.as_view(), name="user-new"),
    path("users/<int:pk>/edit/", views.EditUser.as_view(), name="user-edit"),
    path("users/<int:pk>/unlock/", views.Unlock.as_view(), name="user-unlock"),
    path("tokens/", views.Tokens.as_view(), name="tokens"),
    path("tokens/new/", views.NewToken.as_view(), name="token-new"),
    path("tokens/<int:pk>/revoke/", views.RevokeToken.as_view(), name="token-revoke"),
]
