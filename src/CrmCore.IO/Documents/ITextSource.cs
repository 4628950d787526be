namespace CrmCore.IO.Documents;

/// <summary>The raw text of one document after another.</summary>
internal interface ITextSource
{
    bool HasLabels { get; }

    string Label { get; }

    ReadOnlySpan<char> Text { get; }

    bool Next();
}
