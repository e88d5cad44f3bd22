using System.Buffers.Binary;
using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;

namespace Ridgeline.Files;

/// <summary>NumPy's .npy arrays, alone or zipped into an .npz file (NumPy Enhancement Proposal 1). Pickled objects are never decoded.</summary>
internal static partial class NumpyReader
{
    private const string Ending = ".npy";

    // The magic bytes are followed by two of the version, and then by the header's length.
    private const int VersionOffset = 6;
    private const int LengthOffset = 8;

    private static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    public static bool Recognizes(byte[] bytes) =>
        bytes is [(byte)'P', (byte)'K', 3 or 5, 4 or 6, ..] || bytes.AsSpan().StartsWith(Magic);

    public static List<StoredArray> Read(byte[] bytes)
    {
        if (bytes.AsSpan().StartsWith(Magic))
            return [ReadArray("array", bytes)];
        using var archive = new ZipArchive(new MemoryStream(bytes));
        List<StoredArray> arrays = [];
        long expandable = MatrixFile.MaxExpandedBytes;
        foreach (ZipArchiveEntry entry in archive.Entries)
        {
            if (!entry.Name.EndsWith(Ending, StringComparison.Ordinal))
                continue;
            byte[] expanded = MatrixFile.Expand(entry.Open, expandable);
            expandable -= expanded.Length;
            arrays.Add(ReadArray(entry.Name[..^Ending.Length], expanded));
        }
        return arrays;
    }

    private static StoredArray ReadArray(string name, byte[] bytes)
    {
        string header = ReadHeader(bytes, out int dataStart);
        Match shape = Shape().Match(header);
        Match order = Order().Match(header);
        if (!shape.Success || !order.Success)
            throw new InvalidDataException("an array has no valid header");

        BinaryNumbers numbers = ReadNumberType(header);
        if (numbers.Kind == 'c')
            return StoredArray.Complex(name);
        if (!numbers.IsSupported)
        {
            return StoredArray.Unusable(
                name,
                "does not hold plain numbers; "
                    + "convert it with numpy.asarray(x, dtype=float), or x.toarray() if it is sparse"
            );
        }

        long[] size = ReadSides(shape.Groups[1].Value);
        if (size.Length > 2)
            return StoredArray.Unusable(name, $"has {size.Length} dimensions, not 2");

        // A vector counts as a row, and a number as one by one.
        long[] padded = [1, 1, .. size];
        long rows = padded[^2];
        long columns = padded[^1];
        bool isByColumns = order.Groups[1].Value == "True";
        return new StoredArray(name, rows, columns, Decode) { IsFlat = size.Length < 2 };

        double[] Decode()
        {
            double[] stored = numbers.Decode(bytes.AsSpan(dataStart), rows * columns);
            return isByColumns ? stored : DenseEntries.FromRows(rows, columns, stored);
        }
    }

    // The header is the text of a Python dictionary. Its length has two bytes in version 1, and four since.
    private static string ReadHeader(byte[] bytes, out int end)
    {
        int start = LengthOffset + sizeof(uint);
        if (bytes.Length < start || !bytes.AsSpan().StartsWith(Magic))
            throw new InvalidDataException("an array has no valid header");

        long length = BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(LengthOffset));
        if (bytes[VersionOffset] == 1)
        {
            start = LengthOffset + sizeof(ushort);
            length = BinaryPrimitives.ReadUInt16LittleEndian(bytes.AsSpan(LengthOffset));
        }
        if (start + length > bytes.Length)
            throw new InvalidDataException("an array's header is incomplete");

        end = start + (int)length;
        return Encoding.Latin1.GetString(bytes.AsSpan(start..end));
    }

    // Such as "<f8". Any other kind of type gives a value that is not supported.
    private static BinaryNumbers ReadNumberType(string header)
    {
        Match type = NumberType().Match(header);
        if (!type.Success)
            return default;

        // Booleans are the bytes 0 and 1.
        char kind = type.Groups[2].Value[0];
        if (kind == 'b')
            kind = 'u';
        int size = int.Parse(type.Groups[3].Value, CultureInfo.InvariantCulture);
        return new BinaryNumbers(kind, size, IsBigEndian: type.Groups[1].Value == ">");
    }

    private static long[] ReadSides(string shape)
    {
        // Python 2 wrote long integers with an L.
        string[] sides = shape
            .Replace("L", "")
            .Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        return Array.ConvertAll(sides, side => long.Parse(side, CultureInfo.InvariantCulture));
    }

    [GeneratedRegex(@"'descr':\s*'([<>|=])([a-z])([0-9]{1,2})'")]
    private static partial Regex NumberType();

    [GeneratedRegex(@"'shape':\s*\(([0-9L, ]{0,200})\)")]
    private static partial Regex Shape();

    [GeneratedRegex(@"'fortran_order':\s*(True|False)")]
    private static partial Regex Order();
}
