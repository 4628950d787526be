using System.IO.Compression;
using System.Text;
using CrmCore.IO.Files;

namespace CrmCore.IO.Matrices;

/// <summary>A zip archive of NumPy arrays: a sparse matrix as SciPy saves it, or a plain array.</summary>
internal sealed class NpzFile(ZipArchive archive, string name)
{
    public static SparseMatrix Read(InputFile file, TableReadOptions options, MatrixRequest request, ReadLog log) =>
        Problem.Guard(file.Name, ".npz archive", () =>
        {
            Stream bytes = file.SeekableRest();
            using var archive = new ZipArchive(bytes, ZipArchiveMode.Read, leaveOpen: true);
            double unpacked = archive.Entries.Sum(part => (double)part.Length);
            Archives.CheckGrowth(file.Name, unpacked, bytes.Length, "save it without compression");
            if (archive.Entries.FirstOrDefault(part => !Archives.IsIntact(part)) is { } broken)
            {
                throw Problem.In(
                    file.Name, $"the archive is damaged: {Problem.Quote(broken.Name)} fails its checksum.");
            }
            var npz = new NpzFile(archive, file.Name);
            return archive.GetEntry("shape.npy") is null || archive.GetEntry("data.npy") is null
                ? npz.ReadDense(options, request, log)
                : npz.ReadSparse(options, request, log);
        });

    private SparseMatrix ReadDense(TableReadOptions options, MatrixRequest request, ReadLog log)
    {
        string[] names = [.. archive.Entries.Select(part => Path.GetFileNameWithoutExtension(part.Name))];
        int index = options.Layer is null ? (names.Length == 1 ? 0 : -1) : Array.IndexOf(names, options.Layer);
        if (index < 0)
            throw Problem.In(name, $"say with --layer which of its arrays to read: {Problem.List(names)}.");
        log.Format = $"the NumPy array {Problem.Quote(names[index])} of an .npz archive";
        using var array = new InputFile(archive.Entries[index].Open(), name);
        return MatrixOpener.ReadArray(array, options, request, log);
    }

    private SparseMatrix ReadSparse(TableReadOptions options, MatrixRequest request, ReadLog log)
    {
        string format = archive.GetEntry("format.npy") is null ? FormatOfParts() : Format();
        if (format is not ("csr" or "csc" or "coo"))
            throw Problem.In(name, $"this is SciPy's {Problem.Quote(format)} format. Save the matrix after tocsr().");
        if (Values("shape").Take(3).ToArray() is not [>= 0 and double height, >= 0 and double width])
            throw Problem.In(name, "the sparse array does not have two dimensions.");
        (int rows, int columns) = ((int)Math.Min(height, int.MaxValue), (int)Math.Min(width, int.MaxValue));

        var entries = new EntryList(name, request.CountsOnly);
        if (format == "coo")
        {
            int count = Values("data").Count();
            bool paired = archive.GetEntry("row.npy") is null;
            int entry = 0;
            foreach ((double row, double column, double value) in Values(paired ? "coords" : "row")
                .Zip(paired ? Values("coords").Skip(count) : Values("col"), Values("data")))
            {
                if (!(row >= 0 && row < rows && column >= 0 && column < columns))
                    break;
                entries.Put((int)row, (int)column, value);
                entry++;
            }
            if (entry < count)
                throw Problem.In($"{name}, entry {entry + 1}", "the sparse matrix is damaged: it is out of range.");
        }
        else
        {
            entries.PutCompressed(
                (rows, columns), format == "csc", Values("indptr"), Values("indices"), Values("data"));
        }
        log.Format = "a SciPy sparse matrix";
        return entries.Build(rows, columns, Orientation.Turns(rows, columns, options.Transpose, request, name, log));
    }

    private Stream Open(string member) =>
        archive.GetEntry($"{member}.npy")?.Open() ?? throw Problem.In(name, $"the sparse matrix lacks '{member}'.");

    /// <summary>People also save the parts of a matrix themselves, nearly always by rows.</summary>
    private string FormatOfParts() => archive.GetEntry("indptr.npy") is null ? "coo"
        : Values("indptr").Count() == Values("shape").First() + 1 ? "csr"
        : "csc";

    /// <summary>A string of three letters, in bytes or in UTF-32, after the array's header.</summary>
    private string Format()
    {
        using Stream bytes = Open("format");
        var content = new byte[512];
        int length = bytes.ReadAtLeast(content, content.Length, throwOnEndOfStream: false);
        return Encoding.Latin1.GetString(content, 0, length)
            .Split('\n')[^1].Replace("\0", "", StringComparison.Ordinal);
    }

    private IEnumerable<double> Values(string member)
    {
        using Stream bytes = Open(member);
        NpyHeader header = NpyHeader.Read(bytes, $"{name}, '{member}'", Limits.Rows);
        var block = new byte[1 << 16];
        for (long left = header.Rows * header.Columns * header.ElementSize; left > 0; left -= block.Length)
        {
            int length = (int)Math.Min(left, block.Length);
            bytes.ReadExactly(block, 0, length);
            for (int at = 0; at < length; at += header.ElementSize)
                yield return header.Element(block.AsSpan(at));
        }
    }
}
