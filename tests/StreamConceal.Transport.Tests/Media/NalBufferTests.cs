using StreamConceal.Transport.Media;

namespace StreamConceal.Transport.Tests.Media;

public class NalBufferTests
{
    [Theory]
    [InlineData(300, 32 << 20)]
    [InlineData(int.MaxValue, 128 << 10)]
    public void Room_for_a_huge_picture_is_given_up_unless_such_pictures_recur(int hugeEvery, int capacity)
    {
        NalBuffer buffer = new();
        byte[] huge = new byte[32 << 20];
        for (int picture = 0; picture < 4500; picture++)
        {
            buffer.Append(picture % hugeEvery == 0 ? huge : huge.AsSpan(0, 5000));
            buffer.Consume(buffer.Length);
        }

        Assert.Equal(capacity, buffer.Capacity);
    }
}
