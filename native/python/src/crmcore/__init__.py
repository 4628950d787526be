"""Exact, fast sampling of latent features, topics, factors and signatures whose number is unknown."""

from ._chains import FeatureChain, TopicChain
from ._estimator import Verdict
from ._factors import Factors
from ._features import LatentFeatures
from ._library import FitWarning, Platform, SamplingError, platform
from ._report import Report
from ._signatures import Signatures
from ._sklearn import NotFittedError
from ._topics import Topics

__version__ = "0.1.0"

__all__ = [
    "Factors", "FeatureChain", "FitWarning", "LatentFeatures", "NotFittedError", "Platform", "Report", "SamplingError",
    "Signatures", "TopicChain", "Topics", "Verdict", "platform",
]
