using CrmCore.Numerics;
using CrmCore.Storage;

namespace CrmCore.Topics;

/// <summary>
/// Rows of counts on topics, packed tightly because a run keeps many. A row is its entries and then a 0. An entry is
/// 2(topic + 1) for a count of 1, or else 2(topic + 1) + 1 and the count, all as unsigned LEB128 numbers.
/// </summary>
internal sealed class SparseRows(byte[] bytes)
{
    public Cursor From(int position) => new(bytes, position);

    /// <summary>Where each row starts.</summary>
    public int[] Index(int rows)
    {
        var starts = new int[rows];
        Cursor cursor = From(0);
        for (int row = 0; row < rows; row++)
        {
            starts[row] = cursor.Position;
            while (cursor.Next(out _, out _))
            {
            }
        }
        return starts;
    }

    public void Write(StateWriter writer) => writer.WriteArray<byte>(bytes);

    /// <summary>Reads rows whose columns must add up to <paramref name="totals"/>.</summary>
    public static SparseRows Read(StateReader reader, int rows, int[] totals)
    {
        byte[] bytes = reader.ReadArray<byte>();
        var cursor = new Cursor(bytes, 0);
        var sums = new long[totals.Length];
        var lastRow = new int[totals.Length];
        for (int row = 1; row <= rows; row++)
        {
            while (cursor.Next(out int topic, out int count))
            {
                StateReader.Check((uint)topic < totals.Length && count > 0 && lastRow[topic] != row, "row of counts");
                (sums[topic], lastRow[topic]) = (sums[topic] + count, row);
            }
        }
        StateReader.Check(cursor.Position == bytes.Length && sums.SequenceEqual(totals.Select(total => (long)total)),
            "table of counts");
        return new SparseRows(bytes);
    }

    /// <summary>Reads entry after entry, and row after row.</summary>
    public struct Cursor(byte[] bytes, int position)
    {
        public readonly int Position => position;

        /// <summary>False at the end of a row.</summary>
        public bool Next(out int topic, out int count)
        {
            int code = NextNumber();
            (topic, count) = ((code >> 1) - 1, (code & 1) == 0 ? 1 : NextNumber());
            return code != 0;
        }

        private int NextNumber()
        {
            for (int value = 0, shift = 0; ; shift += 7)
            {
                StateReader.Check(position < bytes.Length && shift < 32, "table of counts");
                value |= (bytes[position] & 0x7F) << shift;
                if (bytes[position++] < 0x80)
                    return value;
            }
        }
    }

    /// <summary>Writes rows in order.</summary>
    public sealed class Builder
    {
        private byte[] bytes = [];
        private int length;

        public void Add(int topic, int count)
        {
            AddNumber(2 * (topic + 1) + (count == 1 ? 0 : 1));
            if (count != 1)
                AddNumber(count);
        }

        public void EndRow() => AddNumber(0);

        /// <summary>On the root, the rows of all ranks; elsewhere none.</summary>
        public SparseRows Gather(Ranks ranks) => new(ranks.Gather<byte>(bytes.AsSpan(0, length)));

        private void AddNumber(int value)
        {
            Span<byte> room = Buffers.Reserve(ref bytes, length + 5);
            for (; value >= 0x80; value >>= 7)
                room[length++] = (byte)(value | 0x80);
            room[length++] = (byte)value;
        }
    }
}
