using CrmCore.IO.Files;

namespace CrmCore.IO.Documents;

/// <summary>A document on each line of a file.</summary>
internal sealed class LineTexts(TextInput input, List<string> warnings) : ITextSource
{
    private readonly DocumentLines lines = new(input);

    public bool HasLabels => false;

    public string Label => "";

    public ReadOnlySpan<char> Text => lines.Current;

    public bool Next()
    {
        if (lines.Next())
            return true;
        if (lines.Blanks > 0)
            warnings.Add($"{input.Name}: ignored {Problem.Count(lines.Blanks, "blank line")} after the last document.");
        return false;
    }
}
