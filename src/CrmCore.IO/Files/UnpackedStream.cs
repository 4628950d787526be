using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;

namespace CrmCore.IO.Files;

/// <summary>Unpacks every member of a gzip file (RFC 1952), and refuses data that is damaged, cut or endless.</summary>
/// <remarks>
/// GZipStream takes a cut file for a whole one, and drops whatever follows padding. So the members are framed here,
/// and only their content is left to DeflateStream.
/// </remarks>
internal sealed class UnpackedStream(Stream source, string name) : ForwardStream
{
    private const int TrailerSize = 8;

    private readonly Window packed = new(source);
    private readonly Crc32 checksum = new();
    private DeflateStream? member;
    private uint memberSize;
    private long unpacked;

    [Flags]
    private enum Fields
    {
        HeaderChecksum = 2,
        Extra = 4,
        Name = 8,
        Comment = 16,
    }

    /// <summary>
    /// Unpacks a file for as long as it grows faster than real data does. That meets the limit many times sooner than
    /// parsing would.
    /// </summary>
    public static void CheckGrowth(Stream file, string name)
    {
        const int HeadStart = 4 << 20;
        long start = file.Position;
        file.Position = 0;
        using (var trial = new UnpackedStream(file, name))
        {
            var scrap = new byte[1 << 16];
            while (trial.Read(scrap) > 0 && trial.unpacked + HeadStart > Limits.PackingRatio * trial.packed.Offset)
                continue;
        }
        file.Position = start;
    }

    public override int Read(Span<byte> buffer)
    {
        while (!buffer.IsEmpty && (member is not null || StartMember()))
        {
            int count;
            try
            {
                count = member!.Read(buffer);
            }
            catch (Exception error) when (error is InvalidDataException or IOException)
            {
                throw Damaged(error);
            }
            if (count > 0)
            {
                checksum.Append(buffer[..count]);
                memberSize += (uint)count;
                Archives.CheckGrowth(name, unpacked += count, packed.Offset, "unpack it first");
                return count;
            }
            EndMember();
        }
        return 0;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            member?.Dispose();
            packed.Dispose();
        }
        base.Dispose(disposing);
    }

    private bool StartMember()
    {
        // Tapes pad with zeros, and editors add a line end.
        int first;
        do
            first = packed.Take();
        while (first is 0 or '\n' or '\r' or ' ' or 0x1A);
        if (first < 0)
            return false;
        if (first != 0x1F || Next() != 0x8B)
        {
            throw Problem.In(
                $"{name}, byte {packed.Offset}", "what follows the gzip data and its padding is not gzip.");
        }
        if (Next() != 8)
            throw Damaged();

        var fields = (Fields)Next();
        Skip(6);
        if (fields.HasFlag(Fields.Extra))
            Skip(Next() | (Next() << 8));
        for (int texts = int.PopCount((int)(fields & (Fields.Name | Fields.Comment))); texts > 0;)
            texts -= Next() == 0 ? 1 : 0;
        Skip(fields.HasFlag(Fields.HeaderChecksum) ? 2 : 0);
        member = new DeflateStream(packed, CompressionMode.Decompress, leaveOpen: true);
        return true;
    }

    /// <summary>DeflateStream reads ahead, so the member's end is found by the trailer that it must have.</summary>
    private void EndMember()
    {
        Span<byte> trailer = stackalloc byte[TrailerSize];
        checksum.GetHashAndReset(trailer);
        BinaryPrimitives.WriteUInt32LittleEndian(trailer[4..], memberSize);
        if (!packed.MovePast(trailer))
            throw Damaged();
        member!.Dispose();
        (member, memberSize) = (null, 0);
    }

    private int Next() => packed.Take() is >= 0 and int value ? value : throw Damaged();

    private void Skip(int count)
    {
        for (; count > 0; count--)
            Next();
    }

    private InvalidDataException Damaged(Exception? inner = null) =>
        Problem.In($"{name}, near byte {packed.Offset}", "the gzip data is damaged or cut short.", inner);

    /// <summary>The packed bytes, of which the piece that was last handed out can be searched again.</summary>
    private sealed class Window(Stream source) : ForwardStream
    {
        private readonly byte[] bytes = new byte[1 << 16];
        private long dropped;
        private int piece;
        private int start;
        private int end;

        public long Offset => dropped + start;

        public override int Read(Span<byte> buffer)
        {
            piece = start;
            Fill(1);
            int count = Math.Min(Math.Min(buffer.Length, bytes.Length / 2), end - start);
            bytes.AsSpan(start, count).CopyTo(buffer);
            start += count;
            return count;
        }

        public int Take()
        {
            piece = start;
            Fill(1);
            return start < end ? bytes[start++] : -1;
        }

        public bool MovePast(ReadOnlySpan<byte> trailer)
        {
            Fill(trailer.Length);
            int found = bytes.AsSpan(piece..Math.Min(end, start + trailer.Length)).IndexOf(trailer);
            if (found >= 0)
                start = piece + found + trailer.Length;
            return found >= 0;
        }

        private void Fill(int wanted)
        {
            if (end - start >= wanted)
                return;
            bytes.AsSpan(piece..end).CopyTo(bytes);
            (dropped, start, end, piece) = (dropped + piece, start - piece, end - piece, 0);
            end += source.ReadAtLeast(bytes.AsSpan(end), wanted, throwOnEndOfStream: false);
        }
    }
}
