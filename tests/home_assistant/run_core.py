"""Runs the real Home Assistant core, in its own Python. Usage: run_core.py FOLDER BROKER_PORT HTTP_PORT

It keeps FOLDER/states.json up to date, and logs to standard error.
"""

import asyncio
import json
import logging
import sys
from pathlib import Path

from homeassistant import auth, bootstrap, config_entries, core, loader
from homeassistant.components.network import util as network
from homeassistant.setup import async_setup_component


async def start(folder, broker_port, http_port):
    network.async_get_source_ip = lambda _target: "127.0.0.1"  # or it would look for a route to the internet
    (folder / "configuration.yaml").touch()
    hass = core.HomeAssistant(str(folder))
    hass.config.skip_pip = True
    loader.async_setup(hass)
    hass.config_entries = config_entries.ConfigEntries(hass, {})
    await bootstrap.async_load_base_functionality(hass)
    hass.auth = await auth.auth_manager_from_config(hass, [], [])
    settings = {"http": {"server_host": ["127.0.0.1"], "server_port": http_port}}
    for component in ("homeassistant", "http"):
        assert await async_setup_component(hass, component, settings)
    await hass.async_start()

    flow = await hass.config_entries.flow.async_init("mqtt", context={"source": "user"})
    broker = {"broker": "127.0.0.1", "port": broker_port}
    result = await hass.config_entries.flow.async_configure(flow["flow_id"], broker)
    assert result["type"] == "create_entry", result
    return hass


async def main(folder, broker_port, http_port):
    hass = await start(folder, broker_port, http_port)
    while True:
        states = {each.name: {"state": each.state, **each.attributes} for each in hass.states.async_all()}
        await asyncio.to_thread(save, folder, states)
        await asyncio.sleep(0.1)


def save(folder, states):
    draft = folder / "states.part"
    draft.write_text(json.dumps(states))
    draft.replace(folder / "states.json")


if __name__ == "__main__":
    logging.basicConfig(level=logging.WARNING)
    asyncio.run(main(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])))
