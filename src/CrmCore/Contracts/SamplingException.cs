namespace CrmCore;

/// <summary>A chain could not go on exactly: it outgrew its atom budget, or a model's callback failed.</summary>
public sealed class SamplingException : Exception
{
    internal SamplingException(string message, Exception? cause = null)
        : base(message, cause)
    {
    }
}
