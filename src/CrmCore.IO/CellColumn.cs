using System.Globalization;
using CrmCore.IO.Values;

namespace CrmCore.IO;

/// <summary>One column of a <see cref="CellData"/>.</summary>
public sealed class CellColumn
{
    private readonly bool[] missing;
    private readonly Unit unit;
    private readonly char decimalMark;

    internal CellColumn(
        string name, IReadOnlyList<string> cells, double[] numbers, bool[] missing, Unit unit, char decimalMark)
    {
        Name = name;
        Cells = cells;
        Numbers = numbers;
        this.missing = missing;
        this.unit = unit;
        this.decimalMark = decimalMark;
    }

    /// <summary>The column's heading.</summary>
    public string Name { get; }

    /// <summary>Each cell as it was typed, without its quotes and the space around it.</summary>
    public IReadOnlyList<string> Cells { get; }

    /// <summary>Each cell's number without its unit; NaN where it is missing or a word, such as yes or TRUE.</summary>
    public IReadOnlyList<double> Numbers { get; }

    /// <summary>False for remarks, further ids and a column with no values, which are only to be passed on.</summary>
    public bool IsData { get; internal init; }

    /// <summary>The column's place in the file, from 1.</summary>
    internal int Number { get; init; }

    /// <summary>Whether a cell is empty or holds a spelling of missing.</summary>
    public bool IsMissing(int row) => missing[row];

    /// <summary>A number as this column writes them, with its unit and its decimal mark.</summary>
    public string Spell(double number) =>
        unit.Around(number.ToString("R", CultureInfo.InvariantCulture).Replace('.', decimalMark));

    internal CellColumn Named(string name) =>
        new(name, Cells, (double[])Numbers, missing, unit, decimalMark) { IsData = IsData, Number = Number };
}
