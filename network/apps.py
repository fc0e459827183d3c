from django.apps import AppConfig


class NetworkConfig(AppConfig):
    name = "network"

    def ready(self) -> None:
        from simple_history.signals import pre_create_historical_record

        from network.audit import sign_change

        pre_create_historical_record.connect(sign_change)
