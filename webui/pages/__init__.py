"""The pages, by topic. Each module or package here defines `urlpatterns`."""
