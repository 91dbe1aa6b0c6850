"""The published encoders that the toolkit knows: their revisions, and their weights' digests."""

from typing import NamedTuple


class Published(NamedTuple):
    """A commit on the Hugging Face hub, and the digest of its first layer, first two, and so on."""

    revision: str
    digests: tuple[str, ...]


PUBLISHED = {
    "openai/whisper-tiny": Published(
        "169d4a4341b33bc18d8881c4b69c2e104e1cc0af",
        (
            "2a35517bfb801553ae30bd411ff2bc7e2d7ece96886b5086e4ab9cb85da410a0",
            "88ac3bf674f013a284fa4acb2960a4e18070177cb11900c39561863925ab2d96",
            "1e6e9e9e5e841d628bc996ab6c730cd6aac2c873ed3ad9e61f407c999cbffd53",
            "156302d8a8efa161a82cdd40efdb972f26a13e753fab6a81fc25fc0e47e5cbb2",
        ),
    ),
    "openai/whisper-base": Published(
        "e37978b90ca9030d5170a5c07aadb050351a65bb",
        (
            "40b8da1b91385aacaca8ca118b416aa651aa9c6372f0e593b6bb731b531e0308",
            "6ee58bb39903abb076d729555cd7b41381fda9fe18fad02fe636bb2e915ace9c",
            "acdef9889e6cd87fea4ee3543ff1ef271954b28ad02ac316ae8729a0078319bf",
            "10fbab0585ea1145cb21c1f371e67311a1b9121df95a00df1a92b8217af93174",
            "fd94a4c1227888ed1bf5e92c329d17850f4398621e34e532d9e703664ee23eba",
            "c3ba2215ee819e2d22f1b15ada9872df88dfb0df1b174b1f945a1672f7c61e8f",
        ),
    ),
    "openai/whisper-small": Published(
        "973afd24965f72e36ca33b3055d56a652f456b4d",
        (
            "10485a1601852262e9b0241741d474a1ab70177c65116d2bfc7bcfc9107169bf",
            "402c98a882bbe448a24112a249e92ce9aa1fe986a6550d7aaa15f81e478a4552",
            "054e0c0baef522b607705480ba12996a8f815117fab0b6d11fa47c0b56bb2667",
            "bd4578d67af9ef85d06c0fe19cc0cd940fb51dfef8ebb83a9036953dc82b04d5",
            "d57e429d1908c07667ae9c744147a53b4d3485bad678b2cc86b73fab87a1bec5",
            "e7410326bcedc4f7b9e0ade9093ba8037f61665af319c0ce6387296f07ca1b4f",
            "8d82271edbac1ae712ada295d4c15f00e7fd4926654400d1eec1b81090163727",
            "8a6fd0c9952d0dbaa6ebdbc6a7b2a2ce3949e37111bcac4fa88bf083e11bca0b",
            "1aaa16d9692faf7fb2bac0b24f0638a6a5d82b34593b6ff9173cf1bae2f8ed62",
            "e69f939d479660987a5e4558bd53ac81131404df3ee4a742df0f24a539bbd84f",
            "b130f7017beff37bdac19a365bee6a3e8e2b71c8336c3e2f03d895d187d76ad4",
            "a986f29057eb301b686ad69bb521f98c24680eb8f4a0409eec366bdcd61db2a7",
        ),
    ),
}


def usual_layers(depth: int) -> int:
    """Return how many of an encoder's `depth` layers are used by default: three quarters."""
    return max(1, 3 * depth // 4)


def published_digest(name: str, layers: int | None) -> str | None:
    """Return the digest of a known encoder's first `layers` layers, or None if it is not known."""
    digests = PUBLISHED[name].digests if name in PUBLISHED else ()
    layers = layers or usual_layers(len(digests))
    return digests[layers - 1] if layers <= len(digests) else None
