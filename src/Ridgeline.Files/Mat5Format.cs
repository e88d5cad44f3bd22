using System.Text;

namespace Ridgeline.Files;

internal readonly record struct Mat5Element(int Type, ReadOnlyMemory<byte> Data);

/// <summary>The elements of a level 5 MAT file, each with a type and a length (MathWorks, "MAT-File Format").</summary>
internal sealed class Mat5Format(bool isBigEndian)
{
    public const int MatrixType = 14;
    public const int CompressedType = 15;

    // A tag holds an element's type and length. Elements start at multiples of its size.
    private const int TagSize = 8;

    public double[] DecodeSparse(ReadOnlyMemory<byte> rest, long rows, long columns, bool isLogical)
    {
        double[] rowIndices = Numbers(Next(ref rest));
        double[] starts = Numbers(Next(ref rest));
        // MATLAB labels the bytes of a logical sparse matrix as doubles; they are all ones anyway.
        double[] values = isLogical ? [.. rowIndices.Select(_ => 1.0)] : Numbers(Next(ref rest));
        return DenseEntries.FromColumns(rows, columns, rowIndices, starts, values);
    }

    /// <summary>Takes a matrix off the front. Octave overstates the length of one that holds an object, so it may end early.</summary>
    public Mat5Element NextMatrix(ref ReadOnlyMemory<byte> rest)
    {
        if (rest.Length < TagSize || Unsigned(rest.Span[sizeof(uint)..]) <= rest.Length - TagSize)
            return Next(ref rest);
        var element = new Mat5Element((int)Unsigned(rest.Span), rest[TagSize..]);
        rest = default;
        return element;
    }

    /// <summary>Takes one element off the front.</summary>
    public Mat5Element Next(ref ReadOnlyMemory<byte> rest)
    {
        if (rest.Length < TagSize)
            throw Incomplete();

        // A small element has its length in the upper half of the tag's first word, and its data in the second.
        uint first = Unsigned(rest.Span);
        uint smallLength = first >> 16;
        if (smallLength != 0)
        {
            var small = new Mat5Element((ushort)first, Take(rest[sizeof(uint)..TagSize], smallLength));
            rest = rest[TagSize..];
            return small;
        }

        var element = new Mat5Element((int)first, Take(rest[TagSize..], Unsigned(rest.Span[sizeof(uint)..])));
        long end = TagSize + element.Data.Length;
        if (element.Type != CompressedType)
            end = (end + TagSize - 1) / TagSize * TagSize;
        rest = rest[(int)Math.Min(end, rest.Length)..];
        return element;
    }

    private static ReadOnlyMemory<byte> Take(ReadOnlyMemory<byte> bytes, uint length)
    {
        if (length > bytes.Length)
            throw Incomplete();
        return bytes[..(int)length];
    }

    private static InvalidDataException Incomplete() => new("a variable is incomplete");

    // A matrix of any class may be stored in any type that holds its values.
    public double[] Numbers(Mat5Element element)
    {
        (char kind, int size) = element.Type switch
        {
            1 => ('i', 1),
            2 => ('u', 1),
            3 => ('i', 2),
            4 => ('u', 2),
            5 => ('i', 4),
            6 => ('u', 4),
            7 => ('f', 4),
            9 => ('f', 8),
            12 => ('i', 8),
            13 => ('u', 8),
            _ => throw new InvalidDataException($"a matrix has the unknown number type {element.Type}"),
        };
        long count = element.Data.Length / size;
        if (count > StoredArray.MaxEntries)
            throw new InvalidDataException("a matrix has more entries than its size says");
        return new BinaryNumbers(kind, size, isBigEndian).Decode(element.Data.Span, count);
    }

    public uint Unsigned(ReadOnlySpan<byte> bytes) => (uint)new BinaryNumbers('u', 4, isBigEndian).DecodeOne(bytes);

    public static string Text(ReadOnlySpan<byte> bytes)
    {
        int end = bytes.IndexOf((byte)0);
        if (end >= 0)
            bytes = bytes[..end];
        return Encoding.UTF8.GetString(bytes);
    }
}
