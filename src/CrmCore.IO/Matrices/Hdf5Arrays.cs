using System.Numerics;
using CrmCore.IO.Files;
using PureHDF;
using PureHDF.Selections;

namespace CrmCore.IO.Matrices;

/// <summary>Reads the datasets of one HDF5 file as numbers or as names, whatever their stored type.</summary>
internal sealed class Hdf5Arrays(string file, long fileSize)
{
    private const ulong BlockValues = 1 << 22;

    /// <summary>A dataset's sizes, once they have proved to be within reason.</summary>
    public int[] Shape(IH5Dataset dataset)
    {
        ulong[] sizes = dataset.Space.Dimensions;
        double values = sizes.Aggregate(1.0, (product, size) => product * size);
        // Dense counts are nearly all zeros, and so pack far better than their bytes would suggest.
        Archives.CheckGrowth(file, values, fileSize, "save it without compression");
        if (dataset.Layout.Class == H5DataLayoutClass.Chunked)
        {
            double chunk = dataset.Layout.Chunks.Aggregate(1.0, (product, size) => product * size);
            Archives.CheckGrowth(file, chunk * dataset.Type.Size, fileSize, "save it in smaller chunks");
        }
        return [.. sizes.Select(size => checked((int)size))];
    }

    /// <summary>The values of a vector, or those of a matrix row after row.</summary>
    public IEnumerable<double> Numbers(IH5Dataset dataset)
    {
        int[] shape = Shape(dataset);
        if (shape.Length is not (1 or 2))
            throw Problem.In(file, $"{Problem.Quote(dataset.Name)} has {shape.Length} dimensions, not 1 or 2.");
        (ulong rows, ulong width) = ((ulong)shape[0], shape.Length == 2 ? (ulong)shape[1] : 1);
        ulong step = Math.Max(1, BlockValues / Math.Max(1, width));
        for (ulong start = 0; start < rows && width > 0; start += step)
        {
            ulong count = Math.Min(step, rows - start);
            HyperslabSelection block = shape.Length == 1 ? new(start, count) : new(2, [start, 0], [count, width]);
            foreach (double value in Block(dataset, block))
                yield return value;
        }
    }

    /// <summary>Strings of either kind, numbers, and AnnData's categorical and nullable columns.</summary>
    public string[] Names(IH5Object column, int expected)
    {
        string[] names = column switch
        {
            IH5Group group when group.LinkExists("codes") => Decode(
                Numbers(group.Dataset("codes")), Strings(group.Get("categories"))),
            _ => Strings(column),
        };
        return names.Length == expected ? names : throw Problem.In(
            file, $"{Problem.Quote(column.Name)} has {names.Length} names, but the matrix needs {expected}.");
    }

    private static string[] Decode(IEnumerable<double> codes, string[] levels) =>
        [.. codes.Select(code => code < 0 ? "" : levels[(int)code])];

    private static double[] Widen<T>(IH5Dataset dataset, Selection block)
        where T : struct, INumber<T> =>
        Array.ConvertAll(dataset.Read<T[]>(block, memoryDims: [block.TotalElementCount]), double.CreateTruncating);

    private string[] Strings(IH5Object column)
    {
        IH5Dataset dataset = column as IH5Dataset ?? ((IH5Group)column).Dataset("values");
        Limits.CheckMemory(file, Shape(dataset)[0] * (64.0 + dataset.Type.Size));
        return dataset.Type.Class is H5DataTypeClass.String or H5DataTypeClass.VariableLength
            ? Array.ConvertAll(dataset.Read<string?[]>(), text => text?.TrimEnd('\0') ?? "")
            : [.. Numbers(dataset).Select(number => FormattableString.Invariant($"{number}"))];
    }

    private double[] Block(IH5Dataset dataset, Selection block)
    {
        IH5DataType type = dataset.Type;
        bool signed = type.Class == H5DataTypeClass.FixedPoint && type.FixedPoint.IsSigned;
        return (type.Class, type.Size) switch
        {
            (H5DataTypeClass.FloatingPoint, 8) => Widen<double>(dataset, block),
            (H5DataTypeClass.FloatingPoint, 4) => Widen<float>(dataset, block),
            (H5DataTypeClass.FloatingPoint, 2) => Widen<Half>(dataset, block),
            (H5DataTypeClass.FixedPoint, 8) => signed ? Widen<long>(dataset, block) : Widen<ulong>(dataset, block),
            (H5DataTypeClass.FixedPoint, 4) => signed ? Widen<int>(dataset, block) : Widen<uint>(dataset, block),
            (H5DataTypeClass.FixedPoint, 2) => signed ? Widen<short>(dataset, block) : Widen<ushort>(dataset, block),
            (H5DataTypeClass.FixedPoint or H5DataTypeClass.Enumerated, 1) =>
                signed ? Widen<sbyte>(dataset, block) : Widen<byte>(dataset, block),
            _ => throw Problem.In(file, $"{Problem.Quote(dataset.Name)} does not hold numbers."),
        };
    }
}
