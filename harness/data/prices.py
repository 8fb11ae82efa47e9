"""Prints prices.csv from the list that Pydantic maintains.

    pip install --upgrade genai-prices && python3 prices.py > prices.csv
"""

import datetime
import re
from importlib.metadata import version

from genai_prices.data import providers

# The vendors' chat models. Open weights are left out, since anybody may serve them at any price.
WANTED = {"anthropic": r"claude-", "openai": r"(chatgpt-|gpt-\d|gpt-chat|o\d)", "google": r"gemini-", "openrouter": r".+/"}
UNWANTED = r"audio|embedding|image|live|realtime|transcribe|tts|\.ft-"

now = datetime.datetime.now(datetime.timezone.utc)
print(f"# Dollars per million tokens on {now:%Y-%m-%d}, from genai-prices {version('genai-prices')}.")
print("# That list is under the MIT licence, copyright Pydantic Services Inc.")
print("provider,model,input,output")
for provider in providers:
    for model in provider.models if provider.id in WANTED else []:
        prices = model.get_prices(now)
        # Our prompts are too short for the dearer tiers.
        rates = [getattr(rate, "base", rate) for rate in (prices.input_mtok, prices.output_mtok)]
        if re.match(WANTED[provider.id], model.id) and not re.search(UNWANTED, model.id) and None not in rates:
            print(provider.id, model.id, *(f"{rate:f}" for rate in rates), sep=",")
