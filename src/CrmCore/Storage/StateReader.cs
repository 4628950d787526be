using System.Diagnostics.CodeAnalysis;
using System.Runtime.InteropServices;
using System.Text;

namespace CrmCore.Storage;

/// <summary>Reads stored values, and trusts none: no length may exceed the bytes that are left.</summary>
internal sealed unsafe class StateReader(Stream stream, long length)
{
    public const int NewestVersion = 2;

    private const int ItemsAtOnce = 1 << 24;

    public StateReader(byte[] bytes)
        : this(new MemoryStream(bytes, writable: false), bytes.Length)
    {
    }

    /// <summary>The format version that the values were written in.</summary>
    public int Version { get; init; } = NewestVersion;

    public long Remaining { get; private set; } = length;

    public static void Check([DoesNotReturnIf(false)] bool valid, string field)
    {
        if (!valid)
            throw new InvalidDataException($"The saved model is damaged: its {field} is not valid.");
    }

    public T Read<T>()
        where T : unmanaged
    {
        T value = default;
        Fill(new Span<T>(ref value));
        return value;
    }

    public bool ReadBoolean() => Read<byte>() != 0;

    public int ReadInt32(int least, int most, string field)
    {
        int value = Read<int>();
        Check(value >= least && value <= most, field);
        return value;
    }

    /// <summary>The length of a list whose items take at least a byte each.</summary>
    public int ReadCount(string field) => ReadInt32(0, (int)Math.Min(Remaining, Array.MaxLength), field);

    public double ReadFinite(string field, double least = double.MinValue)
    {
        double value = Read<double>();
        Check(double.IsFinite(value) && value >= least, field);
        return value;
    }

    public T? ReadOptional<T>()
        where T : unmanaged => ReadBoolean() ? Read<T>() : null;

    public T[] ReadArray<T>()
        where T : unmanaged
    {
        var values = new T[ReadInt32(0, (int)Math.Min(Remaining / sizeof(T), Array.MaxLength), "array length")];
        for (long start = 0; start < values.Length; start += ItemsAtOnce)
            Fill(values.AsSpan((int)start, (int)Math.Min(ItemsAtOnce, values.Length - start)));
        return values;
    }

    public T[] ReadArray<T>(long expectedLength, string field)
        where T : unmanaged
    {
        T[] values = ReadArray<T>();
        Check(values.Length == expectedLength, field);
        return values;
    }

    public string ReadText() => Encoding.UTF8.GetString(ReadArray<byte>());

    public string[]? ReadTexts()
    {
        int count = ReadInt32(-1, (int)Math.Min(Remaining / sizeof(int), Array.MaxLength), "list length");
        return count < 0 ? null : [.. Enumerable.Range(0, count).Select(_ => ReadText())];
    }

    private void Fill<T>(Span<T> values)
        where T : unmanaged
    {
        Span<byte> bytes = MemoryMarshal.AsBytes(values);
        Check(bytes.Length <= Remaining, "length");
        stream.ReadExactly(bytes);
        Remaining -= bytes.Length;
    }
}
