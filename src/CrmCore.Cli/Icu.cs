using System.Runtime.InteropServices;

namespace CrmCore.Cli;

/// <summary>
/// On a Linux without ICU, .NET ends at its first use of a culture. We need ICU only to normalise Unicode, so the tool
/// goes on without it.
/// </summary>
internal static class Icu
{
    private const int Oldest = 60, Newest = 90;

    /// <summary>Must come before anything that formats or compares text.</summary>
    public static void DoWithoutIfAbsent()
    {
        if (!OperatingSystem.IsLinux())
            return;
        for (int version = Newest; version >= Oldest; version--)
        {
            if (NativeLibrary.TryLoad($"libicuuc.so.{(char)('0' + version / 10)}{(char)('0' + version % 10)}", out _))
                return;
        }
        AppContext.SetSwitch("System.Globalization.Invariant", true);
    }
}
