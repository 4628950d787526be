namespace CrmCore.IO.Documents;

/// <summary>Documents that are strings already. A null one is empty.</summary>
internal sealed class ListedTexts(IEnumerable<string?> texts) : ITextSource, IDisposable
{
    private readonly IEnumerator<string?> each = texts.GetEnumerator();

    public bool HasLabels => false;

    public string Label => "";

    public ReadOnlySpan<char> Text => each.Current;

    public bool Next() => each.MoveNext();

    public void Dispose() => each.Dispose();
}
