namespace CrmCore.Report;

/// <summary>A signature of substitutions as its field draws it: 16 bars in each of six fixed colours.</summary>
internal static class SpectrumPlot
{
    private const int Left = 32, Pitch = 5, Top = 22, Height = 78, Contexts = 16;

    private static readonly (string Change, string Colour)[] Changes =
    [
        ("C>A", "#03bcee"), ("C>G", "#010101"), ("C>T", "#e32926"),
        ("T>A", "#cac9c9"), ("T>C", "#a1ce63"), ("T>G", "#ebc6c4"),
    ];

    /// <param name="profile">A value for each column.</param>
    /// <param name="types">Each column's type, in the form A[C>T]G.</param>
    public static Html Of(double[] profile, IReadOnlyList<string> types)
    {
        int[] order = [.. Enumerable.Range(0, types.Count)
            .OrderBy(column => types[column][2..5] + types[column], StringComparer.Ordinal)];
        double limit = Math.Max(Math.Ceiling(50 * profile.Max()), 1) / 50;
        Html Group((string Change, string Colour) group, int index)
        {
            int start = Left + index * Contexts * Pitch;
            int[] columns = order[(index * Contexts)..((index + 1) * Contexts)];
            string bars = string.Concat(columns.Select((column, place) =>
                $"M{start + place * Pitch + 2.5} {Top + Height}v{-Height * profile[column] / limit:F1}"));
            Html Label(int column, int place) => $"""
                <text x="{-Top - Height - 2}" y="{start + place * Pitch + 4.3}">{$"{types[column][0]}{types[column][2]}{types[column][6]}"}</text>
                """;
            return $"""
                <text x="{start + Contexts * Pitch / 2}" y="10" text-anchor="middle">{group.Change}</text>
                <rect x="{start + 1}" y="13" width="{Contexts * Pitch - 2}" height="5" fill="{group.Colour}"/>
                <path d="{bars}" stroke="{group.Colour}" stroke-width="3.6"/>
                <g transform="rotate(-90)" class="contexts">{columns.Select(Label)}</g>
                """;
        }
        Html Level(double part) => $"""
            <path d="M{Left} {Top + Height * (1 - part)}h{types.Count * Pitch}" stroke="#e4e7ec"/>
            <text x="{Left - 4}" y="{Top + Height * (1 - part) + 3}" text-anchor="end">{100 * limit * part:F0}%</text>
            """;
        return $"""
            <svg class="drawn" viewBox="0 0 {Left + types.Count * Pitch} {Top + Height + 14}" role="img"
             aria-label="the share of each substitution type">
            {Level(0)}{Level(0.5)}{Level(1)}{Changes.Select(Group)}</svg>
            """;
    }
}
