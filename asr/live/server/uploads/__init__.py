"""Whole recordings that are posted over HTTP, as in the transcription API of OpenAI."""
