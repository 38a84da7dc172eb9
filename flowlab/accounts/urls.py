from django.urls import path

from flowlab.accounts import views

urlpatterns = [
    path("login/", views.LoginView.as_view(), name="login"),
    path("logout/", views.LogoutView.as_view(), name="logout"),
    path("setup/", views.SetupView.as_view(), name="setup"),
    path("password/", views.PasswordChangeView.as_view(), name="password"),
    path("password/codes/", views.OneTimeCodeView.as_view(), name="otp"),
    path("lab/", views.lab, name="lab"),
    path("lab/logo/", views.logo, name="lab-logo"),
    path("lab/edit/", views.LabEditView.as_view(), name="lab-edit"),
    path("users/", views.UserListView.as_view(), name="users"),
    path("users/new/", views.UserEditView.as_view(), name="user-new"),
    path("users/<int:pk>/edit/", views.UserEditView.as_view(), name="user-edit"),
    path("users/<int:pk>/unlock/", views.UserUnlockView.as_view(), name="user-unlock"),
    path("tokens/", views.TokenListView.as_view(), name="tokens"),
    path("tokens/new/", views.TokenCreateView.as_view(), name="token-new"),
    path("tokens/<int:pk>/revoke/", views.TokenRevokeView.as_view(), name="token-revoke"),
]
