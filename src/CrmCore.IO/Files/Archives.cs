using System.IO.Compression;
using System.IO.Hashing;

namespace CrmCore.IO.Files;

/// <summary>Checks on packed data of any kind.</summary>
internal static class Archives
{
    /// <summary>ZipArchive does not check this itself, and a damaged digit is still a digit.</summary>
    public static bool IsIntact(ZipArchiveEntry part)
    {
        using Stream content = part.Open();
        var checksum = new Crc32();
        checksum.Append(content);
        return checksum.GetCurrentHashAsUInt32() == part.Crc32;
    }

    /// <summary>Refuses data that would expand far beyond what real data does.</summary>
    public static void CheckGrowth(string file, double unpacked, long packed, string advice)
    {
        if (unpacked > Math.Max(Limits.UnpackedAtAnyRatio, Limits.PackingRatio * packed))
        {
            throw Problem.In(
                file,
                $"it unpacks to over {Limits.UnpackedAtAnyRatio >> 20} MiB and {Limits.PackingRatio} times its size, " +
                $"which is the limit. If that is right, {advice}.");
        }
    }
}
