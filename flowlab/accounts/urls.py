from django.urls import path

from flowlab.accounts import provider_views, reset_views, views

urlpatterns = [
    path("login/", views.LoginView.as_view(), name="login"),
    path("login/reset/", reset_views.RequestLinkView.as_view(), name="reset"),
    path(
        "login/reset/<int:pk>/<str:key>/",
        reset_views.ResetPasswordView.as_view(),
        name="reset-password",
    ),
    path("login/provider/", provider_views.ProviderLoginView.as_view(), name="provider-login"),
    path(
        "login/provider/return/",
        provider_views.ProviderReturnView.as_view(),
        name="provider-return",
    ),
    path("login/provider/code/", provider_views.ProviderCodeView.as_view(), name="provider-code"),
    path("logout/", views.LogoutView.as_view(), name="logout"),
    path("password/", views.PasswordChangeView.as_view(), name="password"),
    path("password/codes/", views.OneTimeCodeView.as_view(), name="otp"),
    path("password/provider/", provider_views.ProviderAccountView.as_view(), name="provider"),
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
