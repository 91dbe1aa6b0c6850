"""The server: Vosk's WebSocket protocol for calls, and OpenAI's for uploads. Start at app.py."""
