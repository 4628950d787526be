using System.Globalization;
using System.IO.Compression;
using System.Xml;

namespace CrmCore.IO.Cells;

/// <summary>
/// What ExcelDataReader 3.6 does not tell of a sheet: how far its values reach, since it counts cells that are only
/// formatted, and which cells hold an error or a formula whose value was never saved, since it shows both as empty.
/// </summary>
internal sealed class SheetSurvey
{
    public int Rows { get; private set; }

    public int Columns { get; private set; }

    public long Failures { get; private set; }

    /// <summary>The first failed cell's address, such as B3, if the file gives it.</summary>
    public string? FirstFailure { get; private set; }

    public static SheetSurvey Of(Stream workbook, int sheet)
    {
        using var archive = new ZipArchive(workbook, ZipArchiveMode.Read, leaveOpen: true);
        string? id = Elements(archive, "workbook.xml", "sheet").Select(RelationId).ElementAtOrDefault(sheet);
        string? target = Elements(archive, "workbook.xml.rels", "Relationship")
            .Where(relation => relation["Id"] == id).Select(relation => relation["Target"]).FirstOrDefault();
        var survey = new SheetSurvey();
        int row = 0, column = 0;
        foreach (XmlReader element in Elements(archive, Path.GetFileName(target), "row", "c"))
        {
            // A row or a cell without an address follows the one before it.
            string? address = element["r"];
            if (element.LocalName == "row")
            {
                (row, column) = (address is null ? row + 1 : int.Parse(address, CultureInfo.InvariantCulture), 0);
                continue;
            }
            column = address?.TakeWhile(char.IsAsciiLetter).Aggregate(0, (sum, letter) => 26 * sum + (letter & 31)) ??
                column + 1;
            (bool filled, bool failed) = Inspect(element);
            if (filled || failed)
                (survey.Rows, survey.Columns) = (Math.Max(survey.Rows, row), Math.Max(survey.Columns, column));
            if (failed && survey.Failures++ == 0)
                survey.FirstFailure = address;
        }
        return survey;
    }

    /// <summary>A formula that gives text may rightly give none.</summary>
    private static (bool Filled, bool Failed) Inspect(XmlReader cell)
    {
        string? type = cell["t"];
        (bool formula, bool value, string parent) = (false, false, "");
        if (cell.IsEmptyElement)
            return (false, type == "e");
        for (int depth = cell.Depth; cell.Read() && cell.Depth > depth;)
        {
            if (cell.NodeType == XmlNodeType.Element)
                formula |= (parent = cell.LocalName) == "f";
            value |= cell.NodeType is XmlNodeType.Text or XmlNodeType.CDATA && parent != "f";
        }
        return (value, type == "e" || (type is null or "n" && formula && !value));
    }

    /// <summary>The attribute's namespace differs between the usual format and the strict one.</summary>
    private static string? RelationId(XmlReader sheet)
    {
        while (sheet.MoveToNextAttribute())
        {
            if (sheet.LocalName == "id")
                return sheet.Value;
        }
        return null;
    }

    private static IEnumerable<XmlReader> Elements(ZipArchive archive, string? file, params string[] names)
    {
        if (archive.Entries.FirstOrDefault(each => each.Name.Equals(file, StringComparison.OrdinalIgnoreCase))
            is not { } part)
        {
            yield break;
        }
        using var xml = XmlReader.Create(part.Open(), new XmlReaderSettings { CloseInput = true });
        while (xml.Read())
        {
            if (xml.NodeType == XmlNodeType.Element && names.Contains(xml.LocalName))
                yield return xml;
        }
    }
}
