using System.CommandLine;
using CrmCore.Report;

namespace CrmCore.Cli.Flags;

/// <summary>How a table's columns make a picture, row after row of pixels.</summary>
internal sealed record ImageShape(int Height, int Width)
{
    public static Option<ImageShape?> AddTo(Command command) => command.Parsed(
        "--image-shape", "HxW", "Show features as pictures in the report.", "a height and a width, such as 8x8", Parse);

    public void Check(int columns)
    {
        long pixels = (long)Height * Width;
        if (pixels != columns)
        {
            throw new ArgumentException(
                $"--image-shape {Height}x{Width} has {pixels} pixels, "
                + $"but the table has {Words.Count(columns, "column")}.");
        }
    }

    private static ImageShape? Parse(string text) =>
        text.Split('x', 'X', '×').Select(Flag.Number<int>).ToArray() is [> 0 and int height, > 0 and int width]
            ? new ImageShape(height, width)
            : null;
}
